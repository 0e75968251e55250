# Written by `multizeno check --update`. hits are the makespans of the true points found.
format: 1
suite: "suite"
planner: "paper-greedy"
limits: {time: 5s, memory: 2GB, output: 256MB}
seeds: [1, 2]
instances:
  "linear-n3-t3-p2":
    fingerprint: "c88a3a587c71942b"
    proved: true
    solved: 2
    hv_ratio: [1.000000, 1.000000]
    hits: [8, 12, 16, 20, 24]
