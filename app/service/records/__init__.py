"""Records of auctions, and how they are verified offline."""
