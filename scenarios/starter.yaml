# A fuzzytp scenario with made-up numbers. Change them to your own, and try:
#
#   fuzzytp solve                   the compromise plan
#   fuzzytp sweep --alpha 0.1:0.9   how it moves with the level of optimism
#   fuzzytp check                   the crisp numbers that the data becomes
#
# Any number may be
#   crisp    60
#   fuzzy    [55, 60, 70], which is [lowest, most likely, highest]
#   random   {normal: {mean: 60, sd: 4}}
name: Cement from three works to four towns

sources:            # each ships at most this many tonnes
  Leeds: [55, 60, 70]
  Hull: [80, 90, 95]
  Stoke: 50

destinations:       # each receives at least this many
  York: [40, 45, 50]
  Derby: [50, 60, 65]
  Lincoln: [30, 35, 45]
  Chester: 40

objectives:         # a row for each source, a column for each destination; null closes a route
  cost:             # pounds a tonne
    #       York          Derby         Lincoln       Chester
    Leeds: [[10, 12, 15], [14, 17, 19], [20, 24, 27], [15, 19, 24]]
    Hull:  [[8, 9, 12],   [22, 26, 31], [15, 18, 20], null]
    Stoke: [[23, 27, 30], [13, 15, 18], [11, 14, 19], [17, 21, 23]]
  co2:              # kilograms a tonne
    Leeds: [3,            [8, 9, 11],   7,            [9, 11, 12]]
    Hull:  [[7, 8, 10],   6,            [4, 5, 7],    null]
    Stoke: [10,           [4, 5, 6],    [9, 10, 12],  4]

method:
  defuzzify: alpha-cut   # or expected-value, centroid, credibility
  alpha: 0.5             # 0 hopes for the best of each fuzzy number; 1 takes the most likely value
  aggregate: max-min     # or goal-sum, goal-weighted, goal-priority, min-distance, weighted-sum
