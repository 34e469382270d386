from pylm.cli import main

main()
