format: lee-gym rul model
format_version: 1
transitions: [0.02, 0.06, 0.05, 0.03, 0.02, 0.0252]
pod: [0.4, 0.8, 0.9, 0.95, 0.98, 1.0]
undetermined_states: [5]
