"""Other trained models, which an educator enters in a study beside the site's own."""
