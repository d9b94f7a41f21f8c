"""What stands between any whole core and a stock DMA engine."""
