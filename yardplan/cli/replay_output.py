from yardplan.flows.replay import Replay


def print_json(replay: Replay) -> None:
    print(replay.methods.to_json(orient="index"))


def print_tables(replay: Replay) -> None:
    print(replay.methods.T.to_string(), replay.stock_at_equal_fill_rate, *replay.notes, sep="\n")
