"""What quotes imply for other tranches under any model free of arbitrage."""
