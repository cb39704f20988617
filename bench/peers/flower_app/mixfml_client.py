"""The ClientApp. It keeps the local model and its optimiser in the node's context."""

from importlib import import_module

from flwr.app import Array, ArrayRecord, Context, Message, MetricRecord, RecordDict
from flwr.clientapp import ClientApp
from peers import job

app = ClientApp()


@app.train()
def train(message: Message, context: Context) -> Message:
    index = int(context.node_config["partition-id"])
    rows = job.read_rows(f"{context.run_config['folder']}/rows")[index]
    library = import_module(f"peers.{context.run_config['library']}_client")
    offer = message.content["models"]["mutual"].numpy()
    kept = context.state.get("kept")
    client = library.Client(rows, kept["local"].numpy() if kept else offer)
    if kept:
        client.resume(kept["optimizer"].numpy())

    local, mutual = map(Array, client.train(offer))
    optimizer = Array(client.optimizer_state())
    context.state["kept"] = ArrayRecord({"local": local, "optimizer": optimizer})
    models = ArrayRecord({"local": local, "mutual": mutual})
    content = RecordDict({"models": models, "client": MetricRecord({"index": index})})
    return Message(content, reply_to=message)
