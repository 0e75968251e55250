# A grid of five rows and three columns. The upper rows are faster and dearer.
passengers: 3
planes: 2
start: start
goal: goal
costs: {
  a1: 75, a2: 75, a3: 75, b1: 50, b2: 49, b3: 53, c1: 32, c2: 29, c3: 29, d1: 16, d2: 13, d3: 16,
  e1: 3, e2: 7, e3: 8,
}
flights: [
  [start, a1, 2], [a1, a2, 4], [a2, a3, 4], [a3, goal, 5], [start, b1, 5], [b1, b2, 7],
  [b2, b3, 6], [b3, goal, 7], [start, c1, 7], [c1, c2, 5], [c2, c3, 5], [c3, goal, 7],
  [start, d1, 10], [d1, d2, 9], [d2, d3, 10], [d3, goal, 10], [start, e1, 13], [e1, e2, 10],
  [e2, e3, 13], [e3, goal, 10], [a1, b1, 1], [a2, b2, 1], [a3, b3, 1], [b1, c1, 1], [b2, c2, 2],
  [b3, c3, 1], [c1, d1, 1], [c2, d2, 3], [c3, d3, 3], [d1, e1, 2], [d2, e2, 3], [d3, e3, 3],
]
