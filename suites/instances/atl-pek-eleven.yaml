# Computed from the OpenFlights database (openflights.org), which is under the Open Database
# License 1.0, as this file is. Durations are in units of 100 km.
# openflights: {start: ATL, goal: PEK, unit: 100km, include: [AMS, DEN, DFW, DXB, FRA, IAH, LAS, MUC, ORD, SEA, SFO]}
passengers: 6
planes: 2
start: ATL
goal: PEK
costs: {
  AMS: 1343, DEN: 1650, DFW: 1617, DXB: 1108, FRA: 1316, IAH: 1579, LAS: 1558, MUC: 1297,
  ORD: 1733, SEA: 1641, SFO: 1547,
}
flights: [
  [ATL, AMS, 71], [ATL, DEN, 19], [ATL, DFW, 12], [ATL, DXB, 122], [ATL, FRA, 74], [ATL, IAH, 11],
  [ATL, LAS, 28], [ATL, MUC, 77], [ATL, ORD, 10], [ATL, SEA, 35], [ATL, SFO, 34], [AMS, DFW, 79],
  [AMS, DXB, 52], [AMS, FRA, 4], [AMS, IAH, 80], [AMS, MUC, 7], [AMS, ORD, 66], [AMS, SEA, 78],
  [AMS, SFO, 88], [AMS, PEK, 78], [DEN, DFW, 10], [DEN, FRA, 81], [DEN, IAH, 14], [DEN, LAS, 10],
  [DEN, ORD, 14], [DEN, SEA, 16], [DEN, SFO, 16], [DFW, DXB, 129], [DFW, FRA, 83], [DFW, IAH, 4],
  [DFW, LAS, 17], [DFW, ORD, 13], [DFW, SEA, 27], [DFW, SFO, 24], [DXB, FRA, 48], [DXB, IAH, 131],
  [DXB, MUC, 46], [DXB, SEA, 119], [DXB, SFO, 130], [DXB, PEK, 58], [FRA, IAH, 84],
  [FRA, LAS, 90], [FRA, MUC, 3], [FRA, ORD, 70], [FRA, SEA, 82], [FRA, SFO, 91], [FRA, PEK, 78],
  [IAH, LAS, 20], [IAH, MUC, 87], [IAH, ORD, 15], [IAH, SEA, 30], [IAH, SFO, 26], [IAH, PEK, 116],
  [LAS, ORD, 24], [LAS, SEA, 14], [LAS, SFO, 7], [MUC, ORD, 73], [MUC, SFO, 94], [MUC, PEK, 77],
  [ORD, SEA, 28], [ORD, SFO, 30], [ORD, PEK, 106], [SEA, SFO, 11], [SEA, PEK, 87], [SFO, PEK, 95],
]
