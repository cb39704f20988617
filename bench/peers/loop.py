"""mixFML as a loop over clients. Arguments: ROUNDS, and torch or numpy."""

import sys
from importlib import import_module

import numpy as np

from peers import job
from peers.record import Record


def main(rounds: int, library: str) -> None:
    rows, start, record = job.read_rows("rows"), job.starting_model(), Record()
    clients = [import_module(f"peers.{library}_client").Client(own, start) for own in rows]
    offers = np.tile(start, (len(rows), 1))
    for _ in range(rounds):
        uploads = [client.train(offer) for client, offer in zip(clients, offers)]
        local, mutual = map(np.stack, zip(*uploads))
        offers = job.next_offers(local, mutual)
        record.end_round()
    record.write(job.accuracy(local, rows))


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
