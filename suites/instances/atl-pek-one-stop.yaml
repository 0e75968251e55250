# Computed from the OpenFlights database (openflights.org), which is under the Open Database
# License 1.0, as this file is. Durations are in units of 100 km.
# openflights: {start: ATL, goal: PEK, unit: 100km, busiest: 50, longest_path: 3}
passengers: 6
planes: 2
start: ATL
goal: PEK
costs: {
  AMS: 1343, BRU: 1329, CDG: 1312, DUS: 1330, DXB: 1108, EWR: 1644, FCO: 1232, FRA: 1316,
  IAH: 1579, ICN: 1614, JFK: 1639, LAX: 1519, LHR: 1341, MAD: 1237, MUC: 1297, NRT: 1522,
  ORD: 1733, SFO: 1547, YYZ: 1702, ZRH: 1290,
}
flights: [
  [ATL, AMS, 71], [ATL, BRU, 71], [ATL, CDG, 71], [ATL, DUS, 72], [ATL, DXB, 122], [ATL, EWR, 12],
  [ATL, FCO, 81], [ATL, FRA, 74], [ATL, IAH, 11], [ATL, ICN, 115], [ATL, JFK, 12], [ATL, LAX, 31],
  [ATL, LHR, 68], [ATL, MAD, 70], [ATL, MUC, 77], [ATL, NRT, 110], [ATL, ORD, 10], [ATL, SFO, 34],
  [ATL, YYZ, 12], [ATL, ZRH, 75], [AMS, PEK, 78], [BRU, PEK, 79], [CDG, PEK, 82], [DUS, PEK, 78],
  [DXB, PEK, 58], [EWR, PEK, 110], [FCO, PEK, 81], [FRA, PEK, 78], [IAH, PEK, 116], [ICN, PEK, 9],
  [JFK, PEK, 110], [LAX, PEK, 100], [LHR, PEK, 82], [MAD, PEK, 92], [MUC, PEK, 77],
  [NRT, PEK, 21], [ORD, PEK, 106], [SFO, PEK, 95], [YYZ, PEK, 106], [ZRH, PEK, 80],
]
