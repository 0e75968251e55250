# Written by `multizeno check --update`. hits are the makespans of the true points found.
format: 1
suite: "smoke"
planner: "lpg-deadline"
limits: {time: 4s, memory: 2GB, output: 256MB}
seeds: [1, 2, 3]
instances:
  "convex-n3-t3-p2":
    fingerprint: "c512b7c141acc760"
    proved: true
    solved: 3
    hv_ratio: [1.000000, 0.964789, 0.964789]
    hits: [8, 10, 12, 14, 16]
  "linear-n3-t3-p2":
    fingerprint: "c88a3a587c71942b"
    proved: true
    solved: 3
    hv_ratio: [1.000000, 1.000000, 1.000000]
    hits: [8, 12, 16, 20, 24]
