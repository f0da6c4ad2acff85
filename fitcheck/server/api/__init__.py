"""REST v1. To add a route:

- Subclass `views.ApiView`, which checks the key, its rate and its scope: `read` for a GET, `write` for the
  rest, plus `extra_scopes`. Start every query from `self.fleet`. Read input with `self.validated_body` and
  `self.validated_query`.
- For a paged list, subclass `views.ListView`. Give `serializer_class`, `get_queryset`, `ordering` (one field,
  never null) and `queryset = Model.objects.none()`, from which the schema learns the model.
- Wrap the write of every POST in `idempotency.once`. It stores the reply, so add any secret afterwards.
- Refuse by raising `Http404` or `apps.errors.RefusedError`. A code not in `codes.CODES` becomes `invalid`.
- Describe each method with `extend_schema`. Problem responses, scopes and `Idempotency-Key` are added for it.
"""
