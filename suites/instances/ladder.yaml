# A grid of two rows and two columns. The upper rows are faster and dearer.
passengers: 3
planes: 2
start: start
goal: goal
costs: {
  a1: 13, a2: 16, b1: 7, b2: 4,
}
flights: [
  [start, a1, 3], [a1, a2, 5], [a2, goal, 4], [start, b1, 7], [b1, b2, 3], [b2, goal, 7],
  [a1, b1, 1], [a2, b2, 2],
]
