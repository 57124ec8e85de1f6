# Runs a project on a Prefect work pool. The pool's workers need yardplan and the project's folder.
#
#   export YARDPLAN_PROJECT=/srv/yardplan/plant YARDPLAN_POOL=yardplan
#   prefect work-pool create yardplan --type process
#   prefect deploy --prefect-file deploy/prefect.yaml --all
#   prefect worker start --pool yardplan
name: yardplan

# There is no code to fetch: the flow is installed.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $YARDPLAN_PROJECT }}"

deployments:
  - name: plant
    entrypoint: yardplan.flows.plan_inventory
    parameters:
      project: "{{ $YARDPLAN_PROJECT }}"
    tags: [yardplan]
    work_pool:
      name: "{{ $YARDPLAN_POOL }}"
    # One at a time, so that the requests that wait behind a run merge into the next.
    concurrency_limit: 1
    # In place of `cron` in yardplan.toml, which only `yardplan serve` reads.
    schedules:
      - cron: "0 2 * * *"
        timezone: UTC
    # Nothing watches the inbox here. Whatever delivers the files emits this event.
    triggers:
      - name: Plan plant on request
        type: event
        expect: [yardplan.run.requested]
        match:
          prefect.resource.id: yardplan.project.plant
