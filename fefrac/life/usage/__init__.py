"""What follows from a life: inspections, sensitivity and tracking."""
