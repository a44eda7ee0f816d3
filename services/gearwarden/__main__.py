from gearwarden.cli.main import main

main()
