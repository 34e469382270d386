from npparse.cli import main

main()
