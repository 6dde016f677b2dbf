# Made-up data: the places are real, and none of the figures are.
# A week's imports go from four ports to ten cities. Trucks are quick and reach everywhere. Rail is
# cleaner and, over long distances, cheaper, but it serves six cities and has little room.
name: Regional distribution by truck and rail
description: Made-up data, in tonnes a week.

sources: regional/ports.csv          # fuzzy supplies
destinations: regional/cities.csv    # normal demands, each a mean and an sd
conveyances:
  truck: {vehicle_capacity: 26}
  rail: {capacity: [800, 900, 950], vehicle_capacity: 60}

# One row for each open route. An objective reads the column that has its name.
objectives:
  cost: regional/routes.csv
  co2: regional/routes.csv
  tonne-hours: {file: regional/routes.csv, column: hours}

method:
  confidence: 0.95                   # each city's demand is met in 19 weeks out of 20
  aggregate: max-min
