"""Node groups and materials, built from code so that they suit whichever Blender is running."""
