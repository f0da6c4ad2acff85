"""REST v1.

To add a route:

- Subclass `views.ApiView`. It checks the key, its rate and its scope: `read` for a GET and `write` for the
  rest, plus any in `extra_scopes`. Start every query from `self.fleet`. `self.validated_body(SomeSerializer)` is the
  validated body, and `self.validated_query(SomeSerializer)` the validated query string.
- For a list, subclass `views.ListView` and give `serializer_class`, `get_queryset` and `ordering` (one field
  that is never null). It answers `{results, next}`, a page at a time. Also give
  `queryset = Model.objects.none()`, from which the schema learns the model.
- Wrap the write of every POST in `idempotency.once`. It stores the reply, so add any secret afterwards.
- Refuse by raising `RefusedError(field, message, code)` or `Http404`. Each code is listed in `codes.CODES`;
  one that is not is answered as `invalid`.
- Describe each method with `extend_schema(operation_id=, summary=, request=, responses=)`. The schema adds
  the problem responses, the scopes and `Idempotency-Key` by itself.
"""
