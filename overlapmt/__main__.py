from overlapmt.cli import main

main()
