"""Jobs through a client generated from the OpenAPI document."""

import importlib
import json
import os
from pathlib import Path

from halley_client import Client, models
from halley_client.api.batches import submit_batch
from halley_client.api.jobs import verify_job
from halley_client.api.valuations import get_loss_reserve, submit_loss_reserve

ROOT = Path(__file__).parents[2]
client = Client(os.environ["HALLEY_URL"], raise_on_unexpected_status=True)


def example(folder: str, name: str = "headline") -> dict:
    return json.loads((ROOT / "examples" / folder / f"{name}.json").read_text())


def a_job_is_polled_to_its_typed_result() -> None:
    request = models.LossReserveRequest(triangle=example("loss-reserve")["triangle"], cumulative=True)
    job = get_loss_reserve.sync(submit_loss_reserve.sync(client=client, body=request).id, client=client, wait=60)
    assert isinstance(job.result, models.LossReserveResult)
    assert round(job.result.total.reserve) == 18_680_856
    assert verify_job.sync(job.id, client=client).identical is True
    problem = submit_loss_reserve.sync(client=client, body=models.LossReserveRequest(triangle=[], cumulative=True))
    assert isinstance(problem, models.Problem) and problem.errors[0].pointer == "/triangle"


def a_batch_runs() -> None:
    batch = submit_batch.sync(client=client, body=models.BatchRequest.from_dict(example("batches", "life")), wait=60)
    assert [len(step.runs) for step in batch.steps] == [1, 5] and batch.status == models.JobStatus.SUCCEEDED


def every_result_is_typed() -> None:
    paths = json.loads((ROOT / "openapi" / "openapi.json").read_text())["paths"]
    for path, item in paths.items():
        if item.get("post", {}).get("tags") == ["valuations"]:
            name = item["post"]["requestBody"]["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
            submit = importlib.import_module(f"halley_client.api.valuations.{item['post']['operationId']}")
            job = submit.sync(
                client=client, body=getattr(models, name).from_dict(example(path[len("/v1/") :])), wait=100
            )
            assert type(getattr(job, "result", job)).__name__ == name.replace("Request", "Result"), (path, job)


a_job_is_polled_to_its_typed_result()
a_batch_runs()
every_result_is_typed()
