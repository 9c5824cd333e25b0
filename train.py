"""Train an agent: ``python train.py gamma=0.98``. Installed, the same command is ``lee-train``."""

from lee_agents.main import main

if __name__ == "__main__":
    main()
