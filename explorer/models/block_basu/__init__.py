"""Dependent exponential pairs and accelerated tests: Achcar and Leandro (1998), on Block-Basu."""

from explorer.models.block_basu.maximum import block_basu_mle
from explorer.models.block_basu.model import BlockBasu
from explorer.models.block_basu.pair import BlockBasuPair

__all__ = ["BlockBasu", "BlockBasuPair", "block_basu_mle"]
