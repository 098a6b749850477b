"""Suppliers, designs and lots: a few groups compared, or many partially pooled."""

from explorer.analyses.groups.comparison import GroupComparison, compare_groups
from explorer.analyses.groups.pooling import PooledGroups, pool_groups

__all__ = ["GroupComparison", "PooledGroups", "compare_groups", "pool_groups"]
