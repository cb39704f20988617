"""The ServerApp. Each round sends one message to each node, and evaluates nothing."""

import time
from pathlib import Path

import numpy as np
from flwr.app import Array, ArrayRecord, Context, Message, RecordDict
from flwr.serverapp import Grid, ServerApp
from peers import job
from peers.record import Record

app = ServerApp()


def exchange(grid: Grid, nodes: list[int], offers: np.ndarray, at_once: int) -> list[Message]:
    """The replies, in the order of the clients' rows."""
    messages = [
        Message(RecordDict({"models": ArrayRecord({"mutual": Array(offer)})}), node, "train")
        for node, offer in zip(nodes, offers, strict=True)
    ]
    replies: list[Message] = []
    for first in range(0, len(messages), at_once):
        replies += grid.send_and_receive(messages[first : first + at_once])
    for reply in replies:
        if reply.has_error():
            raise RuntimeError(reply.error.reason)
    return sorted(replies, key=lambda reply: reply.content["client"]["index"])


@app.main()
def main(grid: Grid, context: Context) -> None:
    folder = Path(context.run_config["folder"])
    rows, record = job.read_rows(folder / "rows"), Record()
    while len(nodes := list(grid.get_node_ids())) < len(rows):
        time.sleep(0.2)
    offers = np.tile(job.starting_model(), (len(rows), 1))
    for _ in range(context.run_config["rounds"]):
        replies = exchange(grid, nodes, offers, context.run_config["at-once"])
        nodes = [reply.metadata.src_node_id for reply in replies]
        local, mutual = (
            np.stack([reply.content["models"][name].numpy() for reply in replies])
            for name in ("local", "mutual")
        )
        offers = job.next_offers(local, mutual)
        record.end_round()
    record.write(job.accuracy(local, rows), folder)
