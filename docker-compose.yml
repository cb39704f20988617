# `docker compose up` enrols and trains a server and three clients on synthetic data. The status page
# is http://127.0.0.1:8080/. `docker compose down --volumes` removes every trace.

x-vagus: &vagus
  build: .
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: on-failure:5

services:
  server:
    <<: *vagus
    command: [demo-server] # add --keep-serving to keep the status page after the finish
    ports: ["127.0.0.1:8080:8080"]
    volumes:
      - server:/state
      - invitation1:/invitations/S01
      - invitation2:/invitations/S02
      - invitation3:/invitations/S03

  client1:
    <<: *vagus
    command: [demo-client, S01]
    depends_on: [server]
    volumes: ["client1:/state", "invitation1:/invitation:ro"]

  client2:
    <<: *vagus
    command: [demo-client, S02]
    depends_on: [server]
    volumes: ["client2:/state", "invitation2:/invitation:ro"]

  client3:
    <<: *vagus
    command: [demo-client, S03]
    depends_on: [server]
    volumes: ["client3:/state", "invitation3:/invitation:ro"]

# An invitation volume stands in for handing a token to one person.
volumes:
  server:
  client1:
  client2:
  client3:
  invitation1:
  invitation2:
  invitation3:
