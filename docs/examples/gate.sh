#!/bin/sh
# A CI job: fail unless the scenario has a good enough plan, and keep a report either way.
# Usage: gate.sh SCENARIO MOST_COST
fuzzytp solve "$1" --quiet --time-limit 60 --output report.html \
    --require "cost<=$2" --require 'satisfaction>=0.5'
code=$?
case $code in
    0) echo "passed" ;;
    3) echo "there is no plan; report.html says why" ;;
    4) echo "the time ran out" ;;
    5) echo "the plan is not good enough" ;;
    *) echo "the scenario could not be solved" ;;
esac
exit $code
