"""Draw the README's figure from files that `lee evaluate --json` wrote, one for each scenario."""

import argparse
import json
from pathlib import Path

from lee_gym.errors import InputError
from lee_gym.present.figures import save_figure
from lee_gym.present.policy_plots import headline_figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, default=Path("docs/images/headline.png"))
    parser.add_argument("--without", default=",", help="leave out the policies whose names hold this text")
    arguments = parser.parse_args()
    try:
        summaries = [json.loads(path.read_bytes()) for path in arguments.results]
        for summary in summaries:
            summary["policies"] = [row for row in summary["policies"] if arguments.without not in row["name"]]
        save_figure(headline_figure(summaries), arguments.out)
    except (InputError, OSError) as error:
        parser.error(str(error))
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        parser.error(f"a file is not what `lee evaluate --json` prints ({error!r})")


if __name__ == "__main__":
    main()
