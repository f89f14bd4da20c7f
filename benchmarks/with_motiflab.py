"""motiflab as one of the peers: prints one JSON line, compilation excluded."""

import argparse
import json

from cases import PEERS_METRIC, WORKLOADS, engine
from timing import seconds

from motiflab.engine.stepping import lanes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workload", choices=WORKLOADS)
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("--own-noise", action="store_true", help="draw anew for every run")
    parser.add_argument("--default-metrics", action="store_true")
    args = parser.parse_intermixed_args()
    lanes.SHARE_NOISE = not args.own_noise
    metric = [] if args.default_metrics else PEERS_METRIC[args.workload]
    run = engine(*WORKLOADS[args.workload], *metric, *args.overrides)
    (outcome,) = run()
    value, error, *_ = next(iter(outcome.metrics.values()))
    result, se = (x.reshape(len(x), -1)[:, -1].tolist() for x in (value, error))
    print(json.dumps({"run_s": seconds(run), "result": result, "se": se}))


if __name__ == "__main__":
    main()
