from cbvar.cli.main import main

main()
