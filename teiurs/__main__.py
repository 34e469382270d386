from teiurs.cli import main

main()
