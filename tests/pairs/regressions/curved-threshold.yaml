# Cuts left an amount 3e-9 short of an all-units discount, which the readback then withheld.
sources:
  S1:
    supply: {at_most: 10}
  S2:
    supply: {at_most: 6}
  S3:
    supply: {at_most: 7}
destinations:
  D1:
    demand:
      at_least:
        normal: {mean: 6, sd: 0.5}
  D2:
    demand:
      at_least:
        discrete:
          values: [0.5, 1, 2]
          probabilities: [0.125, 0.75, 0.125]
objectives:
  cost:
    per_unit:
      S1: {D1: 4, D2: 7}
      S2: {D1: 5, D2: 5}
      S3: {D1: 2, D2: 9}
    per_surplus: {D1: 18}
  time:
    per_unit:
      S1: {D1: 9, D2: 9}
      S2: {D1: 3, D2: 8}
      S3: {D1: 7, D2: 1}
    per_supplied: {S1: 8, S2: 3, S3: 4}
    tiers:
      of: per_supplied
      from:
      - {S1: 2, S2: 5, S3: 5}
      factor: [0.5]
      all_units: true
  risk:
    per_unit:
      S1: {D1: 1, D2: 1}
      S2: {D1: 3, D2: 6}
      S3: {D1: 1, D2: 3}
