# One image with vagus, vagus-server and vagus-client. See docs/deployment.md.

ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
COPY scripts/common.sh scripts/packages.txt scripts/
RUN bash -c 'source scripts/common.sh && install_packages build package'
COPY . .
ARG VAGUS_JOBS
RUN scripts/package.sh

FROM ${BASE}
COPY --from=build /src/build/packages/vagus_*.deb /tmp/
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends /tmp/vagus_*.deb \
 && apt-get clean && rm -rf /var/lib/apt/lists/* /tmp/vagus_*.deb \
 && useradd --uid 10001 --user-group --home-dir /state --no-create-home vagus \
 && install -d -o vagus -g vagus -m 700 /state /invitations /invitations/S01 /invitations/S02 \
      /invitations/S03 /invitation
COPY docker/demo-server docker/demo-client /usr/local/bin/
USER 10001:10001
WORKDIR /state
EXPOSE 7443 8080
CMD ["vagus-server", "--help"]
