from fleetrel_cli.main import main

main()
