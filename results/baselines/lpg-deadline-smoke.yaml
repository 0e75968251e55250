# Written by `multizeno check --update`. hits are the makespans of the true points found.
format: 1
suite: "smoke"
planner: "lpg-deadline"
limits: {time: 4s, memory: 2GB, output: 256MB}
seeds: [1, 2, 3]
instances:
  "linear-n3-t3-p2":
    fingerprint: "c88a3a587c71942b"
    proved: true
    solved: 3
    hv_ratio: [1.000000, 1.000000, 1.000000]
    hits: [8, 12, 16, 20, 24]
  "two-cities-n2-t4-p2":
    fingerprint: "79771fd8fbae544f"
    proved: true
    solved: 3
    hv_ratio: [1.000000, 1.000000, 1.000000]
    hits: [12, 16, 20, 24]
