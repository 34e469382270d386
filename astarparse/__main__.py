from astarparse.cli import main

main()
