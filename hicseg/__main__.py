from hicseg.cli import main

main()
