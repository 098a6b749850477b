"""Engineering questions, asked of any posterior."""

from explorer.decisions.life import b_life, mean_life, mission_reliability, requirement_probability

__all__ = ["b_life", "mean_life", "mission_reliability", "requirement_probability"]
