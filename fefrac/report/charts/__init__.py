"""Line charts and colour bars as SVG, which cost a hundredth of a matplotlib figure."""
