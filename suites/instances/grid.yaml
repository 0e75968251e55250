# A grid of three rows and three columns. The upper rows are faster and dearer.
passengers: 3
planes: 2
start: start
goal: goal
costs: {
  a1: 28, a2: 31, a3: 27, b1: 14, b2: 12, b3: 15, c1: 6, c2: 6, c3: 8,
}
flights: [
  [start, a1, 4], [a1, a2, 2], [a2, a3, 1], [a3, goal, 4], [start, b1, 3], [b1, b2, 6],
  [b2, b3, 6], [b3, goal, 7], [start, c1, 5], [c1, c2, 8], [c2, c3, 7], [c3, goal, 6],
  [a1, b1, 3], [a2, b2, 1], [a3, b3, 2], [b1, c1, 1], [b2, c2, 1], [b3, c3, 1],
]
