"""One reader for each kind of survey file. Each has `read(request) -> list[SurveyFile]`."""
