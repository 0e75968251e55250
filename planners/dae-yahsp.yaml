# yaml-language-server: $schema=../schemas/planner.schema.json
description: DAE-YAHSP (aquemy/dae on GitHub), the multi-objective planner of the benchmark's paper
display_name: DAE-YAHSP
# It prints its plans only if it stops by itself, so it is told a little less than its time.
command: daeibea --domain={domain} --instance={problem} --sequential=0 --seed={seed} --maxGen=0
  --maxTime={soft_time} --cost-max={is_risk} --fitness-penalty=1000000 --status=status.txt
dialect: zenosolver
integers: true
model: temporal
strategy: single
