"""The paper's numerical figures, measured again."""
