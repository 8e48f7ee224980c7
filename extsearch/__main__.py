from extsearch.cli import main

main()
