"""The names of the files in a run's folder."""

AGENT_FILE = "agent.safetensors"
CONFIG_FILE = "config.yaml"
EVALUATION_FILE = "evaluation.json"
REPORT_FILE = "report.html"
