from django.test import Client

from api import tokens


class Program:
    def __init__(self, lab, user=None, secret=None):
        proof = lab.proof(user or lab.technician)
        self.secret = secret or tokens.make("Test", proof, may_write=True)
        self.client = Client(headers={"Authorization": f"Bearer {self.secret}"})

    def get(self, path, **query):
        return self.client.get(f"/api/v1{path}", query)

    def list(self, path, **query):
        answer = self.get(path, **query)
        assert answer.status_code == 200, answer.content
        return answer.json()["results"]

    def post(self, path, body=None, key=""):
        headers = {"Idempotency-Key": key}
        return self.client.post(f"/api/v1{path}", body or {}, "application/json", headers=headers)

    def do(self, path, body=None):
        answer = self.post(path, body)
        assert answer.status_code == 200, answer.content
        return answer.json()
