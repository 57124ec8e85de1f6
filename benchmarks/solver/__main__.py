from benchmarks.solver.report import main

if __name__ == "__main__":
    main()
