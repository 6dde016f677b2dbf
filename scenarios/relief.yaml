# Made-up data: neither the places nor the figures are real.
# After a flood, three depots send water, food and shelter kits to five towns. Nobody knows the need
# yet, so the plan covers what each town needed in nine out of ten past floods.
name: Flood relief with demand from past floods
description: Made-up data, in tonnes.

items: [water, food, shelter]
sources: relief/stock.csv            # a column for each item

destinations:
  Alder Ford:
    water: {samples: [31, 38, 27, 44, 35, 52, 33, 41, 29, 36]}
    food: {samples: [14, 18, 12, 21, 16, 25, 15, 19, 13, 17]}
    shelter: {samples: [5, 8, 4, 9, 6, 13, 6, 8, 4, 7]}
  Brook End:
    water: {samples: [18, 22, 25, 16, 30, 21, 19, 27, 23, 20]}
    food: {samples: [8, 10, 12, 7, 15, 10, 9, 13, 11, 9]}
    shelter: {samples: [2, 4, 5, 2, 7, 3, 3, 5, 4, 3]}
  Heron Marsh:                       # has the hospital, so its water covers the worst flood on record
    water: {samples: [42, 55, 47, 61, 39, 74, 50, 58, 45, 53], confidence: 1}
    food: {samples: [20, 26, 22, 29, 18, 35, 24, 27, 21, 25]}
    shelter: {samples: [9, 12, 10, 15, 8, 19, 11, 13, 9, 12]}
  Mill Weir:
    water: {samples: [12, 15, 10, 19, 14, 17, 11, 22, 13, 16]}
    food: {samples: [5, 7, 4, 9, 6, 8, 5, 11, 6, 7]}
    shelter: 3
  Reed Island:                       # no road reaches it
    water: {samples: [9, 13, 11, 8, 16, 12, 10, 14, 11, 18]}
    food: {samples: [4, 6, 5, 4, 8, 6, 5, 7, 5, 9]}
    shelter: {samples: [2, 3, 3, 1, 5, 3, 2, 4, 2, 6]}

conveyances:
  truck: [190, 220, 240]             # depends on which bridges hold
  boat: 130
  helicopter: 45

objectives:
  delay: {file: relief/routes.csv, column: hours}   # fuzzy hours, for each tonne
  cost: relief/routes.csv

method:
  confidence: 0.9
  aggregate: max-min
