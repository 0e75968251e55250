"""Write the certificates of all shipped suites. Those that are there are the first to be tried."""

import json
import lzma

from harness.experiments.fronts import true_fronts
from harness.suites.shipped import CERTIFICATES, shipped
from harness.suites.suite import read_suite
from harness.support.parallel import Clock, available_cores, map_tasks
from harness.verification.certificates import find_prices

SECONDS = 300  # for each instance


def main():
    instances = [case.instance for name in shipped("suite") for case in read_suite(name).cases]
    fronts, certificates = true_fronts(instances, available_cores(), None), {}

    def search(instance, _):
        return find_prices(instance, fronts[instance].points, Clock(SECONDS))

    def keep(instance, found):
        prices, closed = found
        certificates[instance.fingerprint] = {"prices": prices, "open_gaps": closed.count(False)}
        if not all(closed):
            print(f"{instance.name}: {closed.count(False)} of {len(closed)} gaps are open")

    map_tasks(search, fronts, keep, available_cores(), Clock())
    text = json.dumps(certificates, sort_keys=True, separators=(",", ":"))
    CERTIFICATES.write_bytes(lzma.compress(text.encode()))


if __name__ == "__main__":
    main()
