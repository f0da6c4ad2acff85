"""Drives and episodes as JSON. None of it is physiology."""

from typing import Any

from rest_framework import serializers

from fitcheck.server.api.fields import LocalTimeField, RecordingSerializer
from fitcheck.server.apps.drives import intake
from fitcheck.server.apps.drives.models import DriveStatus, Source

LONGEST_BEAT_S = 3  # 20 beats a minute


class ExperimentalSerializer(serializers.Serializer[Any]):
    experimental = serializers.SerializerMethodField(help_text="Not validated on people who are driving.")

    def get_experimental(self, _: Any) -> bool:
        return True


class NewDriveSerializer(RecordingSerializer):
    started_at = LocalTimeField(required=False)


class ChunkSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField(min_value=0, max_value=intake.MAX_CHUNKS - 1)
    rr_ms = serializers.ListField(
        child=serializers.FloatField(min_value=0, max_value=intake.MAX_INTERVAL_MS),
        max_length=intake.MAX_CHUNK_INTERVALS,
    )
    start_s = serializers.FloatField(
        required=False,
        allow_null=True,
        min_value=0,
        help_text="When the first interval began, in seconds from the start of the drive.",
    )
    after_gap = serializers.BooleanField(default=False, help_text="Beats were lost just before this chunk.")

    def validate_rr_ms(self, rr_ms: list[float]) -> list[float]:
        if len(rr_ms) > 1 and all(0 < each < LONGEST_BEAT_S for each in rr_ms):
            raise serializers.ValidationError("These look like seconds. Send milliseconds.")
        return rr_ms


class ReceiptSerializer(ExperimentalSerializer):
    number = serializers.IntegerField()
    drowsy = serializers.BooleanField(help_text="An episode is going on, by the chunks analysed so far.")


class CloseSerializer(serializers.Serializer[Any]):
    chunks = serializers.IntegerField(
        required=False, min_value=0, max_value=intake.MAX_CHUNKS, help_text="How many chunks the drive has."
    )


class EpisodeSerializer(ExperimentalSerializer):
    id = serializers.UUIDField()
    drive = serializers.UUIDField(source="drive_id")
    detector = serializers.CharField()
    start_s = serializers.FloatField()
    end_s = serializers.FloatField(allow_null=True, help_text="Null while it goes on.")
    started_at = serializers.DateTimeField()
    ended_at = serializers.DateTimeField(allow_null=True)
    live = serializers.BooleanField(help_text="Found as it happened, and not afterwards.")


class DriveSerializer(ExperimentalSerializer):
    id = serializers.UUIDField()
    status = serializers.ChoiceField(DriveStatus.choices)
    driver = serializers.UUIDField(source="driver_id")
    external_id = serializers.CharField(source="driver.external_id", help_text="The driver's.")
    depot = serializers.UUIDField(source="depot_id")
    check = serializers.UUIDField(source="duty_check_id", allow_null=True, help_text="Before the shift.")
    started_at = serializers.DateTimeField()
    closed_at = serializers.DateTimeField(allow_null=True)
    closed_itself = serializers.BooleanField()
    duration_s = serializers.FloatField(help_text="As far as it has been analysed.")
    chunks_received = serializers.IntegerField()
    missing_chunks = serializers.ListField(child=serializers.IntegerField())
    no_signal = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField()),
        help_text="`[start_s, end_s]` of each stretch in which no alarm was possible.",
    )
    episodes = EpisodeSerializer(many=True)
    failure = serializers.SerializerMethodField()

    def get_fields(self) -> dict[str, Any]:
        # A serializer has a `source` of its own, so this field cannot be declared above.
        return {**super().get_fields(), "source": serializers.ChoiceField(Source.choices)}

    def get_failure(self, drive: Any) -> str | None:
        return drive.failure or None
