from pipelines._cli import main

main()
