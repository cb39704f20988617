# One image with vagus, vagus-server and vagus-client. See docs/deployment.md.

ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
COPY scripts/common.sh scripts/packages.txt scripts/
RUN bash -c 'source scripts/common.sh && install_packages build'
COPY . .
ARG VAGUS_JOBS
RUN bash -c 'source scripts/common.sh && build release' \
 && strip build/bin/* \
 && docker/runtime-packages.sh build/bin/* > build/runtime-packages.txt

FROM ${BASE}
COPY --from=build /src/build/runtime-packages.txt /usr/share/vagus/
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive xargs apt-get install --yes --no-install-recommends tzdata \
      < /usr/share/vagus/runtime-packages.txt \
 && apt-get clean && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --user-group --home-dir /state --no-create-home vagus \
 && install -d -o vagus -g vagus -m 700 /state /invitations /invitations/S01 /invitations/S02 \
      /invitations/S03 /invitation
COPY --from=build /src/build/bin/ /usr/local/bin/
COPY configs /usr/share/vagus/configs
COPY docker/demo-server docker/demo-client /usr/local/bin/
USER 10001:10001
WORKDIR /state
EXPOSE 7443 8080
CMD ["vagus-server", "--help"]
