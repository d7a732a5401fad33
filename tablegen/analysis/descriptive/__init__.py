"""The further tables of a report: estimates, effect sizes, discriminant functions and checks of the assumptions."""
