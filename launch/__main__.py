"""`python -m launch`, for where the installed command is not on PATH."""

from launch.main import main

main()
