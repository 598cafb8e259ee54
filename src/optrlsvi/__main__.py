from optrlsvi.cli import main

main()
